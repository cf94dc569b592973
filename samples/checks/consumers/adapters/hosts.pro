# What the host libraries name but do not bring. An app needs these with or without Berth.
-dontwarn org.bouncycastle.**,org.conscrypt.**,org.openjsse.**,org.codehaus.mojo.**,org.graalvm.**,com.oracle.svm.**
-dontwarn com.google.auto.value.**,com.google.errorprone.**,javax.annotation.**
-dontwarn io.opentelemetry.api.incubator.**,io.micrometer.context.**

# Their code for those absent classes must not be inlined, or the JVM fails to verify the class that it lands in.
-keep,allowshrinking class io.opentelemetry.**,io.micrometer.**,okhttp3.internal.platform.** { *; }
