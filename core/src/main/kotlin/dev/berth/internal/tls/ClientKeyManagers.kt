package dev.berth.internal.tls

import dev.berth.internal.keys.ClientIdentity
import java.net.Socket
import java.security.Principal
import java.security.PrivateKey
import java.security.cert.X509Certificate
import javax.net.ssl.SSLEngine
import javax.net.ssl.X509ExtendedKeyManager
import javax.net.ssl.X509KeyManager

/** A key manager for a client's [SSLEngine], which asks only an extended one. */
internal abstract class ClientKeyManager : X509ExtendedKeyManager() {
    override fun chooseClientAlias(types: Array<String>?, issuers: Array<Principal>?, socket: Socket?): String? =
        chooseEngineClientAlias(types, issuers, null)

    override fun getClientAliases(type: String?, issuers: Array<Principal>?): Array<String>? =
        chooseEngineClientAlias(type?.let { arrayOf(it) }, issuers, null)?.let { arrayOf(it) }

    override fun chooseServerAlias(type: String?, issuers: Array<Principal>?, socket: Socket?): String? = null

    override fun getServerAliases(type: String?, issuers: Array<Principal>?): Array<String>? = null
}

/** Shows [identity] whichever issuers the server lists, as curl does. Many list too few, or the wrong ones. */
internal class FixedKeyManager(private val identity: ClientIdentity) : ClientKeyManager() {
    override fun chooseEngineClientAlias(types: Array<String>?, issuers: Array<Principal>?, engine: SSLEngine?) =
        "client"

    override fun getCertificateChain(alias: String?): Array<X509Certificate> = identity.chain.toTypedArray()

    override fun getPrivateKey(alias: String?): PrivateKey = identity.key
}

/** Asks [chooser], in the way that it answers to, and tells [onNone] of each engine that gets no certificate. */
internal class DelegatingKeyManager(private val chooser: X509KeyManager?, private val onNone: (SSLEngine) -> Unit) :
    ClientKeyManager() {
    /** The method for engines chooses nothing unless it is overridden, which those written for sockets forget. */
    private val engineChooser = (chooser as? X509ExtendedKeyManager)?.takeIf { manager ->
        manager.javaClass.methods.any {
            it.name == "chooseEngineClientAlias" && it.declaringClass != X509ExtendedKeyManager::class.java
        }
    }

    override fun chooseEngineClientAlias(
        types: Array<String>?,
        issuers: Array<Principal>?,
        engine: SSLEngine?,
    ): String? {
        val alias = when (engineChooser) {
            null -> chooser?.chooseClientAlias(types, issuers, null)
            else -> engineChooser.chooseEngineClientAlias(types, issuers, engine)
        }
        if (alias == null && engine != null) onNone(engine)
        return alias
    }

    override fun getCertificateChain(alias: String?): Array<X509Certificate>? = chooser?.getCertificateChain(alias)

    override fun getPrivateKey(alias: String?): PrivateKey? = chooser?.getPrivateKey(alias)
}
