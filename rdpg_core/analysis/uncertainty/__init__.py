"""How far can the regions be trusted?"""
