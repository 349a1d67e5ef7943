"""The paper's statements, checked on a rule's printed numbers by routes other than the one that made them."""
