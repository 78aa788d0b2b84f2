"""The loop that owns a rig, and the parts that every kind of rig has. It is not public.

Nothing here touches a file, the system clock or a thread: all of that is `rhfa_daq.hosting`.
"""
