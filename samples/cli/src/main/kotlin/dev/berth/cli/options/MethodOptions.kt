package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.chain.Interceptor
import dev.berth.message.Request

/** The method: the one that the other options imply, unless `-X` names another. */
internal class MethodOptions(
    private val redirects: RedirectOptions,
    private val auth: AuthOptions,
    private val posts: () -> Boolean,
) : TransferGroup {
    var named: String? = null
        private set

    var isHead: Boolean = false
        private set

    /** Digest signs the method, so that cannot change afterwards. */
    private val swapsWord get() = redirects.areFollowed && !auth.usesDigest

    override val options = listOf(
        Valued("-X --request", "method", "The method, also after redirects") { named = it },
        Switch("-I --head", "Send HEAD, and show the response head") { isHead = it },
    )

    fun isSafeToRepeat(request: Request): Boolean = (named ?: request.method) in IDEMPOTENT_METHODS

    override fun shape(request: Request.Builder) {
        val implied = when {
            isHead -> "HEAD"
            posts() -> "POST"
            else -> request.method
        }
        request.method = if (swapsWord) implied else named ?: implied
        named?.let { request.safeToRepeat = it in IDEMPOTENT_METHODS }
    }

    /** As in curl, redirects treat the request as the implied method, and `-X` only changes the word that is sent. */
    override fun equip(client: ClientSettings) {
        val word = named?.takeIf { swapsWord } ?: return
        client.networkInterceptors += Interceptor { request, chain -> chain.proceed(request.with { method = word }) }
    }

    private companion object {
        /** Those of RFC 9110 §9.2.2, with QUERY and the safe ones of WebDAV. */
        val IDEMPOTENT_METHODS =
            setOf("GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE", "QUERY", "PROPFIND", "REPORT", "SEARCH")
    }
}
