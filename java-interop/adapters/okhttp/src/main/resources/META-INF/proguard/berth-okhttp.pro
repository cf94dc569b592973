# These came with OkHttp 5, and are used only where they exist.
-dontwarn okhttp3.TrailersSource
-dontwarn dev.berth.okhttp.Trailers

# Retrofit is used only if the app has it.
-dontwarn dev.berth.okhttp.PathTemplates
