"""Lemma 3.2: f_sing is just large enough for (3.3) to keep R2 R1 away from singular."""

from proof.claims import equal
from proof.norms import norm
from proof.notation import L_F, b, dR_B, f1, gamma, u

from gserr.bounds import f_sing
from gserr.bounds.symbolic import d1, k, m, p, t

sigma_R_B = u * f_sing(m, t, p, d1, k=k) * b / gamma  # the least that (3.3) allows
sigma_R2_R1 = sigma_R_B - norm(dR_B)  # Weyl's inequality (2.30)

equal("(3.19): gamma sigma_p(R2 R1) >= u (f1 + L_F) ||B||", gamma * sigma_R2_R1, u * (f1 + L_F) * b)
