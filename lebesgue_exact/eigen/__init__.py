"""Symmetric eigenproblems: approximate by any means, then prove from the residual."""
