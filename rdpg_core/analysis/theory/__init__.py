"""What do the paper's theorems say about these positions?"""
