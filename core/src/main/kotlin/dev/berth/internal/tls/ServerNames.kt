package dev.berth.internal.tls

import dev.berth.internal.platform.NewerPlatform
import dev.berth.internal.url.ipLiteralBytes
import javax.net.ssl.SNIHostName
import javax.net.ssl.SNIServerName
import javax.net.ssl.SSLParameters
import javax.net.ssl.StandardConstants

/** Tells a provider the server's name. Android 6 has no such API, and sends the peer's host as SNI by itself. */
@NewerPlatform
internal object ServerNames {
    fun isStandard(name: String): Boolean = standardName(name) != null

    /** [takesAnyName] says that the provider can send a name that is not standard. */
    fun address(parameters: SSLParameters, name: String, takesAnyName: Boolean, checksName: Boolean) {
        val isAddress = ipLiteralBytes(name) != null
        val standardName = if (isAddress) null else standardName(name)
        val serverName = standardName ?: UnusualHostName(name).takeIf { takesAnyName && !isAddress }
        if (serverName != null) parameters.serverNames = listOf(serverName)
        // The platform's own check ends a handshake before a client certificate is shown to the wrong server,
        // but it cannot take an underscore, Conscrypt's fails on IPv6 addresses, and a custom trust manager may
        // skip it. Ours always follows.
        val isCheckable = (isAddress && ':' !in name) || standardName != null
        if (isCheckable && checksName) parameters.endpointIdentificationAlgorithm = "HTTPS"
    }

    private fun standardName(name: String) = runCatching { SNIHostName(name) }.getOrNull()

    @NewerPlatform
    private class UnusualHostName(name: String) : SNIServerName(StandardConstants.SNI_HOST_NAME, name.toByteArray())
}
