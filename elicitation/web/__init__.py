"""The pages. A view finds its object through the caller's role, calls one verb and answers."""
