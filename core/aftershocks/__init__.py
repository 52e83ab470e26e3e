"""What may follow an earthquake: how many shocks, where, and what they mean for monuments and people."""
