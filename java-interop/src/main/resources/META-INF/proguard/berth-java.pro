# Android's main thread is found by reflection. The platform is never shrunk, and elsewhere the class is absent.
-dontnote dev.berth.futures.InlineDispatcher
