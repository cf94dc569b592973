package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.chain.Interceptor
import dev.berth.message.Request

/** The method: the one that the other options imply, unless `-X` names another. */
internal class MethodOptions(private val data: DataOptions, private val redirects: RedirectOptions) : TransferGroup {
    private var named: String? = null

    var isHead: Boolean = false
        private set

    override val options = listOf(
        Valued("-X --request", "method", "The method, also after redirects") { named = it },
        Switch("-I --head", "Send HEAD, and show the response head") { isHead = it },
    )

    override fun check() = require(!isHead || !data.isGiven) { "--head cannot go with request data" }

    override fun shape(request: Request.Builder) {
        val implied = when {
            isHead -> "HEAD"
            data.isGiven -> "POST"
            else -> "GET"
        }
        request.method = if (redirects.areFollowed) implied else named ?: implied
        named?.let { request.safeToRepeat = it in IDEMPOTENT_METHODS }
    }

    /** As in curl, redirects treat the request as the implied method, and `-X` only changes the word that is sent. */
    override fun equip(client: ClientSettings) {
        val word = named?.takeIf { redirects.areFollowed } ?: return
        client.networkInterceptors += Interceptor { request, chain -> chain.proceed(request.with { method = word }) }
    }

    private companion object {
        /** RFC 9110 §9.2.2. */
        val IDEMPOTENT_METHODS = setOf("GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE")
    }
}
