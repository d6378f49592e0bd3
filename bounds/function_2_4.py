"""Function 2.4: two passes combine into one, at the price of the errors L4 and L5."""

from proof.claims import equal, identity
from proof.norms import first_order, product_error, sum_error
from proof.notation import F1, F2, L4, L5, Q_B, R1, R2, S1, S2, S_B, B, P, U, b, u

second_pass = U * S2 + Q_B * R2  # Q1, by (2.21)
first_pass = U * S1 + second_pass * R1  # B, by (2.20)
identity(
    "(2.23): B = U S_B + Q_B R_B, with S_B = S1 + S2 R1 and R_B = R2 R1",
    first_pass,
    U * (S1 + S2 * R1) + Q_B * (R2 * R1),
)
identity(
    "(2.24): Q_B R_B = (I - U U')^2 B where F1 = F2 = 0",
    Q_B * R2 * R1,
    P * (P * B + F1) + F2 * R1,
)

error = product_error(S2, R1) + sum_error(S_B)
equal("(2.28): S_B errs by u L4 ||B||", first_order(error), u * L4 * b)
equal("(2.29): R_B errs by u L5 ||B||", first_order(product_error(R2, R1)), u * L5 * b)
