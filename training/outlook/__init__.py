"""Looking ahead: the policy in force, played from one morning over many rivers and draws.

A path is one simulated river together with one draw of usage and delays.
"""
