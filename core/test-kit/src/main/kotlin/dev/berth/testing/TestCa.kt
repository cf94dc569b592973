package dev.berth.testing

import org.bouncycastle.asn1.x500.X500Name
import org.bouncycastle.asn1.x509.BasicConstraints
import org.bouncycastle.asn1.x509.ExtendedKeyUsage
import org.bouncycastle.asn1.x509.Extension
import org.bouncycastle.asn1.x509.GeneralName
import org.bouncycastle.asn1.x509.GeneralNames
import org.bouncycastle.asn1.x509.KeyPurposeId
import org.bouncycastle.asn1.x509.KeyUsage
import org.bouncycastle.cert.X509v3CertificateBuilder
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder
import org.bouncycastle.util.IPAddress
import java.math.BigInteger
import java.nio.file.Path
import java.security.KeyPair
import java.security.KeyPairGenerator
import java.security.KeyStore
import java.security.cert.X509Certificate
import java.time.Duration
import java.time.Instant
import java.util.Date
import java.util.concurrent.atomic.AtomicLong
import javax.net.ssl.SSLContext
import javax.net.ssl.TrustManagerFactory
import javax.net.ssl.X509TrustManager

/** A certificate authority that lives as long as the test run. Use [DEFAULT], or a new one as a stranger. */
class TestCa @JvmOverloads constructor(name: String = "Berth test CA ${serials.incrementAndGet()}") {
    private val issuer = X500Name("CN=$name")
    private val keys = newKeys()

    val certificate: X509Certificate = sign(name, keys, Instant.now()) {
        addExtension(Extension.basicConstraints, true, BasicConstraints(true))
        addExtension(Extension.keyUsage, true, KeyUsage(KeyUsage.keyCertSign))
    }

    val certificatePem: String = pem("CERTIFICATE", certificate.encoded)

    /** [certificatePem] in a file that is deleted when the JVM ends. */
    val certificateFile: Path by lazy { pemFile(certificatePem) }

    /** Trusts this authority alone. It is made by the TLS provider that is first at the moment. */
    val trustManager: X509TrustManager get() = trustBy(TrustManagerFactory.getInstance("PKIX"))

    /** For the servers, which keep the JDK's TLS whatever the client uses. */
    internal val jdkTrustManager: X509TrustManager by lazy {
        trustBy(TrustManagerFactory.getInstance("PKIX", "SunJSSE"))
    }

    /** A server identity for localhost, 127.0.0.1 and ::1. */
    val localhost: Identity by lazy { issue("localhost", "127.0.0.1", "::1") }

    /** A new client context that trusts this authority alone and has no certificate of its own. */
    fun clientContext(): SSLContext = SSLContext.getInstance("TLS").apply { init(null, arrayOf(trustManager), null) }

    /** A server identity for [names], each a DNS name or an IP address. */
    fun issue(vararg names: String): Identity = server(names, Instant.now())

    /** Like [issue], but no longer valid. */
    fun issueExpired(vararg names: String): Identity = server(names, Instant.now() - VALIDITY.multipliedBy(2))

    /** A client identity with the subject `CN=`[commonName]. */
    fun issueClient(commonName: String): Identity = leaf(commonName, Instant.now()) {
        addExtension(Extension.extendedKeyUsage, false, ExtendedKeyUsage(KeyPurposeId.id_kp_clientAuth))
    }

    private fun trustBy(factory: TrustManagerFactory): X509TrustManager {
        factory.init(emptyKeyStore().apply { setCertificateEntry("root", certificate) })
        return factory.trustManagers.single() as X509TrustManager
    }

    private fun server(names: Array<out String>, issued: Instant): Identity = leaf("Berth test server", issued) {
        val alternatives = names.map {
            GeneralName(if (IPAddress.isValid(it)) GeneralName.iPAddress else GeneralName.dNSName, it)
        }
        addExtension(Extension.subjectAlternativeName, false, GeneralNames(alternatives.toTypedArray()))
        addExtension(Extension.extendedKeyUsage, false, ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth))
    }

    private fun leaf(name: String, issued: Instant, extend: X509v3CertificateBuilder.() -> Unit): Identity {
        val leafKeys = newKeys()
        return Identity(sign(name, leafKeys, issued, extend), leafKeys.private)
    }

    private fun sign(
        name: String,
        subjectKeys: KeyPair,
        issued: Instant,
        extend: X509v3CertificateBuilder.() -> Unit,
    ): X509Certificate {
        val builder = JcaX509v3CertificateBuilder(
            issuer,
            BigInteger.valueOf(serials.incrementAndGet()),
            Date.from(issued - Duration.ofHours(1)),
            Date.from(issued + VALIDITY),
            X500Name("CN=$name"),
            subjectKeys.public,
        )
        val signer = JcaContentSignerBuilder("SHA256withECDSA").build(keys.private)
        return JcaX509CertificateConverter().getCertificate(builder.apply(extend).build(signer))
    }

    private fun newKeys(): KeyPair = KeyPairGenerator.getInstance("EC").apply { initialize(256) }.generateKeyPair()

    companion object {
        private val VALIDITY = Duration.ofDays(7)
        private val serials = AtomicLong()

        /** The authority behind every test server that is not given another identity. */
        @JvmField
        val DEFAULT: TestCa = TestCa()
    }
}

internal fun emptyKeyStore(): KeyStore = KeyStore.getInstance("PKCS12").apply { load(null, null) }
