# What the host libraries name but do not bring. An app needs these with or without Berth.
-dontwarn org.bouncycastle.**,org.conscrypt.**,org.openjsse.**,org.codehaus.mojo.**,org.graalvm.**,com.oracle.svm.**
-dontwarn com.google.auto.value.**,com.google.errorprone.**,javax.annotation.**
-dontwarn io.opentelemetry.api.incubator.**,io.micrometer.context.**
