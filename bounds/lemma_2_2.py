"""Lemma 2.2: one pass projects B exactly, but for a backward error F."""

from proof.claims import equal, identity
from proof.norms import first_order, norm
from proof.notation import DY1, L_F, Q1, R1, B, I_m, U, b, dS1, dY1, u

F = DY1 - dY1 + U * dS1  # (2.13)

identity("(2.12): Q R = (I - U U') B + F", Q1 * R1, (I_m - U * U.T) * B + F)
equal("(2.14), (2.15): ||F|| <= u L_F ||B||", first_order(norm(F)), u * L_F * b)
