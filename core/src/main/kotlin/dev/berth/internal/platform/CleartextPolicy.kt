package dev.berth.internal.platform

/** Android's network security configuration, which leaves it to each HTTP client to ask. Elsewhere all is allowed. */
internal object CleartextPolicy {
    private val type = runCatching { Class.forName("android.security.NetworkSecurityPolicy") }.getOrNull()

    // The SDK's stubs, which unit tests of apps run on, throw here.
    private val policy = runCatching { type?.getMethod("getInstance")?.invoke(null) }.getOrNull()
    private val question =
        runCatching { type?.getMethod("isCleartextTrafficPermitted", String::class.java) }.getOrNull()

    /** A policy that throws has not agreed. */
    fun permits(host: String): Boolean =
        policy == null || runCatching { question?.invoke(policy, host) }.getOrNull() == true
}
