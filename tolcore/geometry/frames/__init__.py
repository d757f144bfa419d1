"""3D chains: frames that rows move and turn, and zones that shift and tilt them."""
