# BRIDGE: delete this file once released/reference_points.py no longer lists it.
