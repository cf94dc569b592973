package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.rejectingAs
import dev.berth.message.Url
import java.nio.file.Path

/** The client's own certificate. */
internal class CertificateOptions : TransferGroup {
    private var chainFile: String? = null
    private var keyFile: String? = null
    private var password: String? = null

    override val options = listOf(
        Valued("-E --cert", "file[:password]", "Present this certificate: PEM, DER, PKCS #12 or JKS") { argument ->
            val name = checkNotNull(FILE_NAME.find(argument)).value
            require(name.isNotEmpty()) { "the file name is empty" }
            chainFile = name.replace(ESCAPE, "$1")
            if (name != argument) password = argument.substring(name.length + 1)
        },
        Valued("--key", "file", "Its private key, if that is in another file") { keyFile = it },
        Valued("--pass", "password", "The password of the key") { password = it },
        Valued("--cert-type", "type", "PEM, DER or P12; the file's content decides all the same", take = ::checkType),
        Valued("--key-type", "type", "The same for --key", take = ::checkType),
    )

    override fun check() = require(chainFile != null || (keyFile == null && password == null)) {
        "--key and --pass need --cert"
    }

    override fun connectionSettings(url: Url): ConnectionSettings? =
        chainFile?.let { Identity(it, keyFile ?: it, password) }

    private fun checkType(type: String) =
        require(type.uppercase() in setOf("PEM", "DER", "P12")) { "expected PEM, DER or P12" }

    private data class Identity(val chainFile: String, val keyFile: String, val password: String?) :
        ConnectionSettings {
        override fun applyTo(client: ClientSettings) = rejectingAs(ExitCode.BAD_CLIENT_CERTIFICATE) {
            val (chain, key) = listOf(chainFile, keyFile).map { Path.of(it) }
            client.tls {
                if (password == null) clientCertificate(chain, key) else clientCertificate(chain, key, password)
            }
        }
    }

    private companion object {
        /** Up to the first colon that is neither escaped nor that of a Windows drive. */
        val FILE_NAME = Regex("""^(?:[a-zA-Z]:[\\/])?(?:\\[:\\]|[^:])*+""")
        val ESCAPE = Regex("""\\([:\\])""")
    }
}
