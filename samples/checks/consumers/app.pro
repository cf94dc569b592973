# An app's own rules, as Android's build has them by default. All that Berth needs must come from the rules in the jars.
-keep class consumer.Main, consumer.*Get { public static void main(java.lang.String[]); }
-keepclassmembers enum * { public static **[] values(); public static ** valueOf(java.lang.String); }
-keepattributes AnnotationDefault,EnclosingMethod,InnerClasses,RuntimeVisible*Annotations,Signature
-allowaccessmodification
-repackageclasses
