"""What the derivations share: the paper's notation, and the means to establish a claim."""
