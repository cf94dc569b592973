package dev.berth.internal.keys

private const val DATA = "1.2.840.113549.1.7.1"
private const val CERTIFICATE_BAG = "1.2.840.113549.1.12.10.1.3"

/** The encoded certificates in a store of PKCS #12 (RFC 7292 §4) whose integrity has been checked. */
internal fun certificatesInPkcs12(store: ByteArray, password: String): List<ByteArray> {
    val safes = Der.read(Der.read(store)[1].typedContent.content).children.map { safe ->
        if (safe[0].identifier == DATA) {
            safe.typedContent.content
        } else {
            val encrypted = safe.typedContent[1]
            decrypt(encrypted[1], encrypted[2].content, password)
        }
    }
    return safes.flatMap { Der.read(it).children }
        .filter { bag -> bag[0].identifier == CERTIFICATE_BAG }
        .map { bag -> bag.typedContent.typedContent.content }
}

/** What follows the identifier of its type, within an explicit tag. */
private val Der.typedContent: Der get() = this[1][0]
