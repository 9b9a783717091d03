"""What is the pitch of one mistuned partial?"""
