"""Will the service stay up?"""
