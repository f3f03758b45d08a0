"""From the answers to the verdict: each criterion of the policy, when it will pass, and the decision."""
