"""Tables and pictures for people, made from plain data, so that any result can show itself."""
