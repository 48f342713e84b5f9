"""The stages by which `linkage.linking` turns stored records into counted deaths."""
