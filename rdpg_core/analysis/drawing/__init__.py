"""Where does each vertex go in a picture?"""
