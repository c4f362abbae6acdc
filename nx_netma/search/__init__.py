"""The approximate search: signals and candidates propose pairs, and only those are scored."""
