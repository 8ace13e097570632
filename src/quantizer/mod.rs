//! Shape quantizers.
