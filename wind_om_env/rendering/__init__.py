"""Showing episodes as text and as pictures. Matplotlib is imported only when a picture is asked for."""
