package dev.berth.internal.platform

/**
 * Marks code that uses what Android API 23 lacks even with desugaring, which exempts it from the signature check.
 * It may be reached only after a runtime check, or through an argument that only a newer platform can make.
 */
@Target(AnnotationTarget.CLASS, AnnotationTarget.FUNCTION)
@Retention(AnnotationRetention.BINARY)
internal annotation class NewerPlatform

/** False on Android 6 alone, whose sockets and TLS have the API of Java 6. */
internal val hasJava8Networking: Boolean = runCatching { Class.forName("javax.net.ssl.SNIHostName") }.isSuccess
