"""Life data and frequency tables, where a line stands for more than one exact value."""
