"""The result folder and its pictures, the terminal table and the interactive window."""
