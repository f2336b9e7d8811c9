"""Which vertices belong together?"""
