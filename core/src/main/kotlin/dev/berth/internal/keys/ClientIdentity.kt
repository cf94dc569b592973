package dev.berth.internal.keys

import java.security.GeneralSecurityException
import java.security.PrivateKey
import java.security.PublicKey
import java.security.Signature
import java.security.cert.X509Certificate
import java.security.interfaces.RSAKey

/** A private key and its [chain], which starts with the key's own certificate. */
internal class ClientIdentity private constructor(val key: PrivateKey, val chain: List<X509Certificate>) {
    companion object {
        /** The certificates may be in any order. Throws [IllegalArgumentException] if the key belongs to none. */
        fun of(chainFile: KeyFile, keyFile: KeyFile): ClientIdentity {
            val certificates = chainFile.certificates().distinct()
            val encoded = keyFile.privateKey()
            val issuers = certificates.filter { it.issuerX500Principal != it.subjectX500Principal }
                .map { it.issuerX500Principal }
            val leaves = certificates.take(1) + certificates.drop(1).filter { it.subjectX500Principal !in issuers }
            val identity = leaves.firstNotNullOfOrNull { own ->
                encoded.asKindOf(own.publicKey)?.takeIf { arePair(it, own.publicKey) }
                    ?.let { key -> ClientIdentity(key, chainFrom(own, certificates - own)) }
            }
            return requireNotNull(identity) {
                "The key in ${keyFile.source} does not match the certificate in ${chainFile.source}"
            }
        }

        /** Each is followed by its issuer, which some servers insist on. */
        private fun chainFrom(own: X509Certificate, others: List<X509Certificate>): List<X509Certificate> {
            val rest = others.toMutableList()
            val path = generateSequence(own) { last ->
                rest.find { it.subjectX500Principal == last.issuerX500Principal }?.also(rest::remove)
            }
            return path.toList() + rest
        }

        private fun arePair(key: PrivateKey, publicKey: PublicKey): Boolean {
            if (key is RSAKey && publicKey is RSAKey) return key.modulus == publicKey.modulus
            val algorithm = when (key.algorithm) {
                "EC" -> "SHA256withECDSA"
                "DSA" -> "SHA256withDSA"
                else -> key.algorithm
            }
            val sample = byteArrayOf(1)
            val signature = try {
                Signature.getInstance(algorithm).apply { initSign(key) }.apply { update(sample) }.sign()
            } catch (cause: GeneralSecurityException) {
                throw IllegalArgumentException("This platform cannot sign with the ${key.algorithm} key: $cause", cause)
            }
            return runCatching {
                val verifier = Signature.getInstance(algorithm).apply { initVerify(publicKey) }
                verifier.apply { update(sample) }.verify(signature)
            }.getOrDefault(false)
        }
    }
}
