"""Peak tables and detector traces."""
