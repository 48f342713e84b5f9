"""The stages of `linkage.linking` that concern reviewers: their decisions, pairs and cases."""
