"""The pretrained message-passing encoder: molecular graphs, the network and its weights."""
