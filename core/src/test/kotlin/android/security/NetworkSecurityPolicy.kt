package android.security

/** Stands in for Android's class in all of core's tests. */
object NetworkSecurityPolicy {
    const val FORBIDDEN_HOST = "no-cleartext.test"

    @JvmStatic
    fun getInstance(): NetworkSecurityPolicy = this

    fun isCleartextTrafficPermitted(host: String): Boolean = host != FORBIDDEN_HOST
}
