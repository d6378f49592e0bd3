"""Lemma 3.3: under (3.3), the first pass leans towards U by gamma at most."""

from proof.claims import equal, identity
from proof.norms import first_order, norm
from proof.notation import F1, L_F, Q1, R1, R2, B, U, b, f1, gamma, loss_U, u

leak = loss_U * U.T * B + U.T * F1

identity("U'Q1 R2^-1 = ((I - U'U) U'B + U'F1) (R2 R1)^-1", U.T * Q1 * R2.I, leak * (R2 * R1).I)
equal("(3.20): the first factor is u (f1 + L_F) ||B||", first_order(norm(leak)), u * (f1 + L_F) * b)

sigma = u * (f1 + L_F) * b / gamma  # the least sigma_p(R2 R1) that (3.19) allows
equal("(3.9): ||U'Q1 R2^-1|| <= gamma + O(u)", first_order(norm(leak)) / sigma, gamma)
