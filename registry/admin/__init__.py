from registry.admin import areas as areas
