package dev.berth.internal.platform

/** Marks what Java could call in a release, though it was meant for Berth's own Java module, which has `Bridge`. */
internal const val KEPT_FOR_COMPATIBILITY: String = "This is not meant for applications"
