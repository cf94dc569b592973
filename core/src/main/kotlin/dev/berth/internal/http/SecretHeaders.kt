package dev.berth.internal.http

private val secretHeaders = setOf("authorization", "proxy-authorization", "cookie", "set-cookie")
private val secretEndings = listOf("api-key", "apikey", "-token", "-secret", "-password", "-authorization")

/** The standard headers for credentials and cookies, and those that services name for their own. */
internal fun isSecretHeader(name: String): Boolean =
    name.lowercase().let { lower -> lower in secretHeaders || secretEndings.any(lower::endsWith) }
