# Only the classes for publishers use Flow, which an app that is compiled for an API before 30 does not have.
-dontwarn java.util.concurrent.Flow*
