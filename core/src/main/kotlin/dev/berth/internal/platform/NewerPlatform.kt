package dev.berth.internal.platform

/**
 * Marks a class that uses what Android API 26 lacks, which exempts it from the signature check.
 * Such a class may be reached only after a runtime check has found that the platform has what it needs.
 */
@Target(AnnotationTarget.CLASS)
@Retention(AnnotationRetention.BINARY)
internal annotation class NewerPlatform
