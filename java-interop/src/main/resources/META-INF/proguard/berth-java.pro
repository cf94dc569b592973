# Only the classes for publishers use Flow, which an app that is compiled for an API before 30 does not have.
-dontwarn java.util.concurrent.Flow*

# A JsonType reads its type from the generic signature of its subclass.
-keepattributes Signature
-keep,allowobfuscation,allowshrinking class dev.berth.message.JsonType
-keep,allowobfuscation,allowshrinking class * extends dev.berth.message.JsonType
