package dev.berth.testing

import java.nio.file.Files
import java.nio.file.Path
import java.security.KeyStore
import java.security.PrivateKey
import java.security.cert.X509Certificate
import java.util.Base64
import javax.net.ssl.KeyManagerFactory
import javax.net.ssl.SSLContext
import javax.net.ssl.X509KeyManager

/** A certificate from a [TestCa] with its private key. The files are deleted when the JVM ends. */
class Identity internal constructor(val certificate: X509Certificate, val key: PrivateKey) {
    val certificatePem: String = pem("CERTIFICATE", certificate.encoded)

    /** The key as unencrypted PKCS#8. */
    val keyPem: String = pem("PRIVATE KEY", key.encoded)

    val certificateFile: Path by lazy { pemFile(certificatePem) }
    val keyFile: Path by lazy { pemFile(keyPem) }

    /** Holds the key and the certificate under [PASSWORD]. */
    val keyStore: KeyStore by lazy {
        emptyKeyStore().apply { setKeyEntry("identity", key, PASSWORD.toCharArray(), arrayOf(certificate)) }
    }

    val keyManager: X509KeyManager by lazy {
        val factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm())
        factory.init(keyStore, PASSWORD.toCharArray())
        factory.keyManagers.single() as X509KeyManager
    }

    /** A new context, for either side, that shows this identity and trusts [trusted] alone. */
    @JvmOverloads
    fun sslContext(trusted: TestCa = TestCa.DEFAULT): SSLContext = SSLContext.getInstance("TLS", "SunJSSE").apply {
        init(arrayOf(keyManager), arrayOf(trusted.jdkTrustManager), null)
    }

    companion object {
        const val PASSWORD: String = "test-only"
    }
}

fun pem(label: String, der: ByteArray): String {
    val base64 = Base64.getMimeEncoder(64, "\n".toByteArray()).encodeToString(der)
    return "-----BEGIN $label-----\n$base64\n-----END $label-----\n"
}

internal fun pemFile(text: String): Path =
    Files.writeString(Files.createTempFile("berth-", ".pem"), text).apply { toFile().deleteOnExit() }
