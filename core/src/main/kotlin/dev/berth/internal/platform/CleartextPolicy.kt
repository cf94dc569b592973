package dev.berth.internal.platform

/** Android's network security configuration, which leaves it to each HTTP client to ask. Elsewhere all is allowed. */
internal object CleartextPolicy {
    private const val QUESTION = "isCleartextTrafficPermitted"
    private val type = runCatching { Class.forName("android.security.NetworkSecurityPolicy") }.getOrNull()

    // The SDK's stubs, which unit tests of apps run on, throw here.
    private val policy = runCatching { type?.getMethod("getInstance")?.invoke(null) }.getOrNull()
    private val forHost = runCatching { type?.getMethod(QUESTION, String::class.java) }.getOrNull()

    /** Android 6 has one answer for all hosts. */
    private val forAll = runCatching { type?.getMethod(QUESTION) }.getOrNull()

    /** A policy that throws has not agreed. */
    fun permits(host: String): Boolean =
        policy == null || runCatching { forHost?.invoke(policy, host) ?: forAll?.invoke(policy) }.getOrNull() == true
}
