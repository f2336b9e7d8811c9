"""Which links are missing, and how well are hidden ones predicted?"""
