"""What differs between two networks, or after an edit?"""
