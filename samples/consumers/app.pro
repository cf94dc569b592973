# An app's own rules. All that Berth needs must come from the rules in the jars.
-keep class consumer.Main { public static void main(java.lang.String[]); }
-libraryjars <java.home>/jmods(!**.jar;!module-info.class)
-repackageclasses
-allowaccessmodification
-adaptresourcefilenames

# The coroutines library mentions this annotation, which only Android has.
-dontwarn android.annotation.SuppressLint

# Only to save time: the consumers also run without this line.
-dontoptimize

# ProGuard's specialization of types turns the coroutines library into code that fails verification.
-optimizations !method/specialization/*,!field/specialization/*
