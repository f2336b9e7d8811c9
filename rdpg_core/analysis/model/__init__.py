"""Does the model suit this network, and in how many dimensions?"""
