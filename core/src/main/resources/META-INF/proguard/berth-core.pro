# The public suffix list is read by its full path, which must not move along with its package.
-keeppackagenames dev.berth.cookie

# The codecs are optional. One that is there is found by name, and its native code uses its members by name.
-dontwarn com.aayushatharva.brotli4j.**
-dontwarn com.github.luben.zstd.**
-keep class com.aayushatharva.brotli4j.** { *; }
-keep class com.github.luben.zstd.** { *; }

# The private copy of Ktor updates these fields by name.
-keepclassmembernames class dev.berth.internal.ktor.** { volatile <fields>; }

# Android's main thread is found by reflection. The platform is never shrunk, and elsewhere the class is absent.
-dontnote dev.berth.internal.platform.MainThreadKt
