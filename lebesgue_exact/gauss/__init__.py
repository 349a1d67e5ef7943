"""Rules whose nodes are arguments: Gauss, Radau, Lobatto and Kronrod."""
